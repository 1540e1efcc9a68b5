npm exec --yes --package typescript@5.9.3 -- tsc --allowJs --checkJs --noEmit --strict --target es2022 --module node16 \
	--typeRoots "$CI_TMP/ro-crate/node_modules/@types" --types node internal/store/provenance/testdata/read-crates.cjs
