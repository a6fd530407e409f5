"""Materials: the elastic constants, and a file for each behaviour: isotropic, orthotropic, yielding and graded."""
