"""One HTML file with the Plan page's slider, figures and map, for people who may not see the arrests."""
