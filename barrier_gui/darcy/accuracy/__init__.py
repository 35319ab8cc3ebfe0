"""The accurate answer: an error indicator, estimates from it, and adaptive refinement."""
