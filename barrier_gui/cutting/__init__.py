"""Which features cross which cells: subregions, arms and fracture pieces. No physics."""
