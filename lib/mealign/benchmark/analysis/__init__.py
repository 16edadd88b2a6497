"""What the scores show: means, intervals, breakdowns, calibration and the jackknife."""
