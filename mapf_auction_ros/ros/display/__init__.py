"""What RViz shows of the fleet, and the view that it opens on.

May import: maps, maps.lattice, maps.site, fleet, fleet.model, fleet.reporting, ros.
"""
