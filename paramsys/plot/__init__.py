"""Pictures and notebook displays. Floats place the ink here, and decide nothing."""
