"""The site. `sources` gathers its pages, and Sphinx builds them as `conf` says."""
