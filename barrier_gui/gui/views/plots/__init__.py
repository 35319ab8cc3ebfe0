"""Line plots, and the panel that plots the probes."""
