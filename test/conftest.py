"""Gives the processes of a parallel run one folder for the builds that they share."""

import os
import tempfile

if "PYTEST_XDIST_WORKER" not in os.environ:
    _shared = tempfile.TemporaryDirectory(prefix="fmugen-builds-")
    os.environ["FMUGEN_TEST_BUILDS"] = _shared.name
