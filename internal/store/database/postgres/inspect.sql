-- The definitions that any role can read, and that could tell it about the relation $1.
-- Each line is a database.Entry: its kind, object, name and SQL, and whether it is of the runs.
WITH RECURSIVE runs (id) AS (
	-- The relation, the tables and views that it is drawn from, and their partitions.
	SELECT $1::regclass::oid
	UNION
	SELECT next.id FROM runs, LATERAL (
		SELECT d.refobjid AS id
		FROM pg_rewrite AS r
		JOIN pg_depend AS d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
		WHERE r.ev_class = runs.id AND r.ev_type = '1' AND d.refclassid = 'pg_class'::regclass
		UNION ALL
		SELECT inhrelid FROM pg_inherits WHERE inhparent = runs.id
	) AS next
), relations AS (
	SELECT c.oid, c.relkind, c.relispartition, c.oid::regclass::text AS name,
		c.oid IN (SELECT id FROM runs) AS of_runs
	FROM pg_class AS c
	WHERE c.oid >= 16384 AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
)
SELECT 'policy', name, '', '', of_runs FROM relations WHERE of_runs AND row_security_active(oid)

UNION ALL
SELECT 'subset', 'the partitioned table ' || name, '', pg_get_partkeydef(oid), of_runs
FROM relations WHERE of_runs AND relkind = 'p'

UNION ALL
SELECT 'subset', 'the partition ' || name, '', pg_get_partition_constraintdef(oid), of_runs
FROM relations
WHERE of_runs AND relispartition AND pg_get_partition_constraintdef(oid) IS NOT NULL
	AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = oid AND inhparent IN (SELECT id FROM runs))

UNION ALL
SELECT 'inheritance', 'the table ' || name, '', '', of_runs
FROM relations WHERE of_runs AND relkind <> 'p' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = oid)

UNION ALL
SELECT 'generated', format('the generated column %I of %s', a.attname, r.name), a.attname::text,
	pg_get_expr(d.adbin, d.adrelid), r.of_runs
FROM relations AS r
JOIN pg_attribute AS a ON a.attrelid = r.oid AND a.attgenerated <> ''
JOIN pg_attrdef AS d ON d.adrelid = r.oid AND d.adnum = a.attnum

UNION ALL
SELECT 'view', 'the view ' || name, '', pg_get_viewdef(oid), of_runs FROM relations WHERE relkind IN ('v', 'm')

UNION ALL
SELECT 'generated', 'the index ' || i.indexrelid::regclass::text, '', pg_get_expr(i.indexprs, i.indrelid), r.of_runs
FROM relations AS r JOIN pg_index AS i ON i.indrelid = r.oid WHERE r.of_runs AND i.indexprs IS NOT NULL

UNION ALL
SELECT 'subset', 'the partial index ' || i.indexrelid::regclass::text, '', pg_get_expr(i.indpred, i.indrelid), r.of_runs
FROM relations AS r JOIN pg_index AS i ON i.indrelid = r.oid WHERE r.of_runs AND i.indpred IS NOT NULL

UNION ALL
SELECT 'condition', format('the constraint %I of %s', c.conname, r.name), '', pg_get_expr(c.conbin, r.oid), r.of_runs
FROM relations AS r JOIN pg_constraint AS c ON c.conrelid = r.oid WHERE r.of_runs AND c.contype = 'c' AND c.conislocal

UNION ALL
SELECT 'condition', format('the policy %I of %s', p.polname, r.name), '',
	concat_ws(' ', pg_get_expr(p.polqual, r.oid), pg_get_expr(p.polwithcheck, r.oid)), r.of_runs
FROM relations AS r JOIN pg_policy AS p ON p.polrelid = r.oid WHERE r.of_runs

UNION ALL
SELECT 'routine', format('the rule %I of %s', w.rulename, r.name), '', pg_get_ruledef(w.oid), r.of_runs
FROM relations AS r JOIN pg_rewrite AS w ON w.ev_class = r.oid WHERE w.ev_type <> '1'

UNION ALL
SELECT 'routine', 'the function ' || p.oid::regproc::text, p.proname::text, pg_get_functiondef(p.oid),
	EXISTS (SELECT FROM pg_trigger WHERE tgfoid = p.oid AND tgrelid IN (SELECT id FROM runs))
FROM pg_proc AS p JOIN pg_language AS l ON l.oid = p.prolang
WHERE p.oid >= 16384 AND p.prokind IN ('f', 'p') AND l.lanname NOT IN ('c', 'internal')
	AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'e')

ORDER BY 1, 2
