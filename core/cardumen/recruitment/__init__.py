"""Stock and recruitment: curves, errors and reference points."""
