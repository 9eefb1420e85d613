"""Life history: growth, biometrics and natural mortality."""
