"""What a list of buildings, sites or AEDs says besides where."""
