"""A reader for each part of a study. Buildings, sites, AEDs and arrests all start in `points`."""
