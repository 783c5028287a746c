"""Plan where public defibrillators go."""
