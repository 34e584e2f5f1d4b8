"""Text on its way into XML or HTML."""

from __future__ import annotations

import re

from zebrapy.text._xml import escape as escape

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
