# The report is tested in a real browser, and DOT output is read back by Graphviz.
apt_install chromium fonts-dejavu-core graphviz
