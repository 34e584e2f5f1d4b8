"""The filters that are driven by XSLT: `dom` and the older `alvis`."""
