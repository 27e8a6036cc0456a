"""The programs that derived and calibrated the examples' coefficients. No command imports them."""
