"""The filters that are driven by `.abs` profiles."""
