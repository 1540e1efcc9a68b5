-- The definitions that any role can read, and that could tell it about the relation $1.
-- Each line is a database.Entry: its kind, object, name and SQL, whether it is of the runs,
-- and whether it is drawn from them.
WITH RECURSIVE reads (reader, id) AS (
	-- Each view, with the tables and views that its query names.
	SELECT r.ev_class, d.refobjid
	FROM pg_rewrite AS r
	JOIN pg_depend AS d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
	WHERE r.ev_type = '1' AND d.refclassid = 'pg_class'::regclass AND d.refobjid <> r.ev_class
), runs (id) AS (
	-- The relation, the tables and views that it is drawn from, and their partitions.
	SELECT $1::regclass::oid
	UNION
	SELECT next.id FROM runs, LATERAL (
		SELECT reads.id FROM reads WHERE reader = runs.id
		UNION ALL
		SELECT inhrelid FROM pg_inherits WHERE inhparent = runs.id
	) AS next
), derived (id) AS (
	SELECT id FROM runs
	UNION
	SELECT reader FROM reads JOIN derived USING (id)
), relations AS (
	SELECT c.oid, c.relkind, c.relispartition, c.relowner, c.relrowsecurity, c.relforcerowsecurity,
		c.oid::regclass::text AS name, c.oid IN (SELECT id FROM runs) AS of_runs,
		EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid AND inhparent IN (SELECT id FROM runs)) AS is_part
	FROM pg_class AS c
	WHERE c.oid >= 16384 AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
), entries (kind, object, name, definition, relation) AS (
	-- A policy applies to this role, or to the owner of a view on the way to the table.
	SELECT 'policy', name, '', '', oid
	FROM relations AS r
	WHERE of_runs AND relrowsecurity AND (row_security_active(oid) OR EXISTS (
		SELECT FROM reads
		JOIN relations AS v ON v.oid = reads.reader AND v.of_runs AND v.relkind = 'v'
		JOIN pg_roles AS o ON o.oid = v.relowner
		WHERE reads.id = r.oid AND NOT o.rolsuper AND NOT o.rolbypassrls
			AND (r.relforcerowsecurity OR NOT pg_has_role(o.oid, r.relowner, 'USAGE'))
	))

	-- pg_depend leaves out built-in functions, so they are found in the stored form of the query.
	UNION ALL
	SELECT 'unsteady', 'the view ' || name, '', '', r.oid
	FROM relations AS r JOIN pg_rewrite AS w ON w.ev_class = r.oid AND w.ev_type = '1'
	WHERE of_runs AND relkind = 'v' AND (w.ev_action::text ~ '[{](SQLVALUEFUNCTION|TABLESAMPLECLAUSE) ' OR EXISTS (
		SELECT FROM regexp_matches(w.ev_action::text, ':(?:op)?funcid ([0-9]+)', 'g') AS called (id)
		JOIN pg_proc AS p ON p.oid = called.id[1]::oid
		WHERE p.provolatile <> 'i'
	))

	UNION ALL
	SELECT 'subset', 'the partitioned table ' || name, '', pg_get_partkeydef(oid), oid
	FROM relations WHERE of_runs AND relkind = 'p'

	UNION ALL
	SELECT 'subset', 'the partition ' || name, '', pg_get_partition_constraintdef(oid), oid
	FROM relations
	WHERE of_runs AND relispartition AND NOT is_part AND pg_get_partition_constraintdef(oid) IS NOT NULL

	UNION ALL
	SELECT 'inheritance', 'the table ' || name, '', '', oid
	FROM relations WHERE of_runs AND relkind <> 'p' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = oid)

	UNION ALL
	SELECT 'generated', format('the generated column %I of %s', a.attname, r.name), a.attname::text,
		pg_get_expr(d.adbin, d.adrelid), r.oid
	FROM relations AS r
	JOIN pg_attribute AS a ON a.attrelid = r.oid AND a.attgenerated <> ''
	JOIN pg_attrdef AS d ON d.adrelid = r.oid AND d.adnum = a.attnum

	UNION ALL
	SELECT CASE relkind WHEN 'v' THEN 'view' ELSE 'stored' END, 'the view ' || name, '', pg_get_viewdef(oid), oid
	FROM relations WHERE relkind IN ('v', 'm')

	UNION ALL
	SELECT 'generated', 'the index ' || i.indexrelid::regclass::text, '', pg_get_expr(i.indexprs, i.indrelid), r.oid
	FROM relations AS r JOIN pg_index AS i ON i.indrelid = r.oid WHERE r.of_runs AND i.indexprs IS NOT NULL

	UNION ALL
	SELECT 'generated', format('the statistics object %I', s.stxname), '', pg_get_statisticsobjdef(s.oid), r.oid
	FROM relations AS r JOIN pg_statistic_ext AS s ON s.stxrelid = r.oid WHERE r.of_runs

	UNION ALL
	SELECT 'subset', 'the partial index ' || i.indexrelid::regclass::text, '', pg_get_expr(i.indpred, i.indrelid), r.oid
	FROM relations AS r JOIN pg_index AS i ON i.indrelid = r.oid WHERE r.of_runs AND i.indpred IS NOT NULL

	UNION ALL
	SELECT 'condition', format('the constraint %I of %s', c.conname, r.name), '', pg_get_expr(c.conbin, r.oid), r.oid
	FROM relations AS r JOIN pg_constraint AS c ON c.conrelid = r.oid
	WHERE c.contype = 'c' AND (c.conislocal OR r.of_runs AND NOT r.is_part)

	UNION ALL
	SELECT 'condition', format('the policy %I of %s', p.polname, r.name), '',
		concat_ws(' ', pg_get_expr(p.polqual, r.oid), pg_get_expr(p.polwithcheck, r.oid)), r.oid
	FROM relations AS r JOIN pg_policy AS p ON p.polrelid = r.oid

	UNION ALL
	SELECT 'routine', format('the rule %I of %s', w.rulename, r.name), '', pg_get_ruledef(w.oid), r.oid
	FROM relations AS r JOIN pg_rewrite AS w ON w.ev_class = r.oid WHERE w.ev_type <> '1'

	UNION ALL
	SELECT 'routine', format('the trigger %I of %s', t.tgname, r.name), '', pg_get_triggerdef(t.oid), r.oid
	FROM relations AS r JOIN pg_trigger AS t ON t.tgrelid = r.oid
	WHERE NOT t.tgisinternal AND (t.tgqual IS NOT NULL OR t.tgnargs > 0)

	UNION ALL
	SELECT 'routine', 'the function ' || p.oid::regproc::text, p.proname::text, pg_get_functiondef(p.oid),
		(SELECT min(tgrelid) FROM pg_trigger WHERE tgfoid = p.oid AND tgrelid IN (SELECT id FROM runs))
	FROM pg_proc AS p JOIN pg_language AS l ON l.oid = p.prolang
	WHERE p.oid >= 16384 AND p.prokind IN ('f', 'p') AND l.lanname NOT IN ('c', 'internal')
		AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'e')
)
SELECT kind, object, name, definition, relation IN (SELECT id FROM runs), relation IN (SELECT id FROM derived)
FROM entries
ORDER BY 1, 2
