"""What RViz shows of the fleet, and the view that it opens on.

May import: fleet, fleet.model, fleet.reporting, fleet.world, maps, maps.lattice, maps.site, ros.
"""
