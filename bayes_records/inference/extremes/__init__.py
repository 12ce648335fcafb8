"""The posterior of a GEV: Soland's form, with one more set of nodes for ξ."""
