"""The inspector of one cut cell, and its drawings."""
