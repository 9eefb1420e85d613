"""Real servers and processes on loopback, for tests and benchmarks. None outlives the one that started it."""
