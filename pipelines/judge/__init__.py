"""From the numbers of a site to its findings: codes, values and severities, with no text."""
