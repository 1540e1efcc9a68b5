# Others' readers, which published provenance is tested against.
apt_install python3-prov
export SCRIM_TEST_PROV_PYTHON=/usr/bin/python3

npm install --prefix "$CI_TMP/ro-crate" --silent --ignore-scripts --no-audit --no-fund ro-crate@3.7.2 @types/node@22
export SCRIM_TEST_RO_CRATE=$CI_TMP/ro-crate/node_modules/ro-crate
