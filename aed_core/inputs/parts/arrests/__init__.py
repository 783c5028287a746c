"""What a registry or a dispatch log says besides where."""
