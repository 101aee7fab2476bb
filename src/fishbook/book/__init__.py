"""Execute notebooks, build the site, write a report and collect the scorecard."""
