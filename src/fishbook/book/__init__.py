"""Execute notebooks, build the site, write a report and collect the scorecard."""

import sys

# JupyterLab brings this optional checker of URLs, which notebook validation loads and never uses. Loading it takes
# about three seconds in every process.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
