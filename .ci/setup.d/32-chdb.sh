# Debian's ClickHouse server is old, so Scrim's statements also run on a current engine, embedded in Node.
npm install --prefix "$CI_TMP/chdb" --silent --ignore-scripts --no-audit --no-fund chdb@3.4.0 @types/node@22
export SCRIM_TEST_CHDB=$CI_TMP/chdb/node_modules/chdb
