# shellcheck shell=bash
# Starts one PostgreSQL server and two ClickHouse shards for the tests. They
# listen on loopback only, on free ports, keep their data in a new temporary
# folder, and are stopped on exit. The system's own servers are left alone.
#
#   SCRIM_TEST_POSTGRES          the URL of a superuser
#   SCRIM_TEST_CLICKHOUSE        the URLs of the two shards of the cluster "pair"
#   SCRIM_TEST_CLICKHOUSE_RELAY  where the cluster "relayed" looks for its second
#                                shard: a test listens there, and cuts the line

apt_install postgresql clickhouse-server

# db_free_ports prints the first of four ports in a row that nothing uses, below
# those that the kernel hands out.
db_free_ports() {
	local base
	while :; do
		base=$((20000 + RANDOM % 2500 * 4))
		if ! grep -qsE ":($(printf '%04X|%04X|%04X|%04X' $base $((base + 1)) $((base + 2)) $((base + 3)))) " /proc/net/tcp /proc/net/tcp6; then
			echo $base
			return
		fi
	done
}

# db_postgres runs one of PostgreSQL's programs, which refuse to run as root.
db_postgres() {
	local program
	program=$(printf '%s\n' /usr/lib/postgresql/*/bin/"$1" | sort -V | tail -n 1)
	shift
	if [ "$(id -u)" = 0 ]; then
		(cd / && setpriv --reuid=postgres --regid=postgres --clear-groups "$program" "$@")
	else
		"$program" "$@"
	fi
}

db_start_postgres() {
	local home=$db_home/postgres
	mkdir -m 700 "$home"
	echo "$db_password" >"$home/password"
	if [ "$(id -u)" = 0 ]; then chown -R postgres "$home"; fi
	db_postgres initdb --pgdata="$home/data" --username=scrim --pwfile="$home/password" \
		--auth=scram-sha-256 --encoding=UTF8 --locale=C --no-sync >/dev/null
	db_postgres pg_ctl start --silent --wait --pgdata="$home/data" --log="$home/log" \
		-o "-c listen_addresses=127.0.0.1 -c port=$db_port -c unix_socket_directories='' -c fsync=off" ||
		{ cat "$home/log" >&2 && return 1; }
}

db_shard() {
	echo "<shard><replica><host>127.0.0.1</host><port>$1</port><user>default</user><password>$db_password</password></replica></shard>"
}

db_user() {
	echo "<$1><password>$db_password</password><networks><ip>127.0.0.1</ip></networks><profile>$1</profile><quota>default</quota></$1>"
}

# The user "lax" has every setting that makes ClickHouse answer in part.
db_start_clickhouse() {
	local home=$db_home/clickhouse-$1
	mkdir -m 700 "$home"
	cat >"$home/config.xml" <<-EOF
		<yandex>
		  <logger><level>warning</level><console>1</console></logger>
		  <listen_host>127.0.0.1</listen_host>
		  <tcp_port>$1</tcp_port>
		  <path>$home/data/</path>
		  <timezone>Asia/Tokyo</timezone>
		  <mark_cache_size>268435456</mark_cache_size>
		  <users_config>$home/users.xml</users_config>
		  <remote_servers>
		    <pair>$(db_shard $((db_port + 1)))$(db_shard $((db_port + 2)))</pair>
		    <relayed>$(db_shard $((db_port + 1)))$(db_shard $((db_port + 3)))</relayed>
		  </remote_servers>
		</yandex>
	EOF
	cat >"$home/users.xml" <<-EOF
		<yandex>
		  <profiles>
		    <default><connect_timeout_with_failover_ms>2000</connect_timeout_with_failover_ms></default>
		    <reader><readonly>2</readonly></reader>
		    <locked><readonly>1</readonly></locked>
		    <lax>
		      <skip_unavailable_shards>1</skip_unavailable_shards>
		      <max_rows_to_group_by>1000</max_rows_to_group_by>
		      <group_by_overflow_mode>any</group_by_overflow_mode>
		      <max_result_rows>2000</max_result_rows>
		      <result_overflow_mode>break</result_overflow_mode>
		    </lax>
		  </profiles>
		  <users>$(db_user default)$(db_user reader)$(db_user locked)$(db_user lax)</users>
		  <quotas><default/></quotas>
		</yandex>
	EOF
	(cd "$home" && PATH=$PATH:/usr/sbin exec clickhouse-server --config-file="$home/config.xml") </dev/null >"$home/log" 2>&1 &
	db_pids+=($!)
	for _ in $(seq 600); do
		if grep -q "0100007F:$(printf %04X "$1") 00000000:0000 0A" /proc/net/tcp; then return; fi
		kill -0 $! 2>/dev/null || break
		sleep 0.1
	done
	cat "$home/log" >&2
	return 1
}

db_stop() {
	local pid
	[ -d "${db_home:-}" ] || return 0
	for pid in "${db_pids[@]}"; do
		kill -KILL "$pid" 2>/dev/null || true # the data is about to be deleted
		wait "$pid" 2>/dev/null || true
	done
	db_postgres pg_ctl stop --silent --mode=immediate --pgdata="$db_home/postgres/data" || true
	rm -rf "$db_home"
	db_home=
}

db_stop # in case this shell has sourced the file before
db_home=$(mktemp -d /tmp/scrim-databases.XXXXXX) # under /tmp, which the user postgres can enter
chmod 711 "$db_home"
db_pids=()
db_port=$(db_free_ports)
db_password=$(od -An -N12 -tx1 /dev/urandom | tr -d ' \n')
on_exit db_stop

db_start_postgres
db_start_clickhouse $((db_port + 1))
db_start_clickhouse $((db_port + 2))

export SCRIM_TEST_POSTGRES="postgres://scrim:$db_password@127.0.0.1:$db_port/postgres"
export SCRIM_TEST_CLICKHOUSE="clickhouse://default:$db_password@127.0.0.1:$((db_port + 1))/default clickhouse://default:$db_password@127.0.0.1:$((db_port + 2))/default"
export SCRIM_TEST_CLICKHOUSE_RELAY="127.0.0.1:$((db_port + 3))"
