npm exec --yes --package typescript@5.9.3 -- tsc --allowJs --checkJs --noEmit --strict --target es2022 --module node16 \
	--typeRoots "$CI_TMP/chdb/node_modules/@types" --types node internal/store/database/clickhouse/testdata/chdb.cjs
