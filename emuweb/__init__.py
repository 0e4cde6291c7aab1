"""The web application. This module stays empty, so that `emuplan solve` starts without Django."""
