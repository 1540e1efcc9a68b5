# Others' readers, which published provenance is tested against.
apt_install python3-prov
export SCRIM_TEST_PROV_PYTHON=/usr/bin/python3

npm install --prefix "$CI_TMP/ro-crate" --silent --ignore-scripts --no-audit --no-fund ro-crate@3.7.2 @types/node@22
export SCRIM_TEST_RO_CRATE=$CI_TMP/ro-crate/node_modules/ro-crate

# A current cwltool, whose --provenance works where Debian's does not, with bagit and rocrate.
# They are installed once, outside the checkout.
ci_cwl=${XDG_CACHE_HOME:-$HOME/.cache}/scrim-ci/cwl
if ! "$ci_cwl/bin/python" -c 'import bagit, cwltool.main, rocrate.rocrate' 2>/dev/null; then
	if ! command -v micromamba >/dev/null; then
		echo "micromamba is needed to install cwltool from conda-forge" >&2
		exit 1
	fi
	rm -rf "$ci_cwl"
	micromamba create --quiet --yes --prefix "$ci_cwl" --channel conda-forge cwltool bagit rocrate
fi
export SCRIM_TEST_CWL_PYTHON=$ci_cwl/bin/python
