# The report's script is plain JavaScript, whose JSDoc types TypeScript checks.
npm exec --yes --package typescript@5.9.3 -- tsc --project internal/report/assets
