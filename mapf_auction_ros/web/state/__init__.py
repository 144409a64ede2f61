"""What the server knows of the fleet, already in the shape in which it is served.

May import: fleet.model, maps, maps.site.
"""
