from cmms import compat

compat.install()
