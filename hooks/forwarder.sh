# Starts the forwarder. An agent's hook sources this, with the agent's name as $0.

# These are meant for the user's own programs. They could break the forwarder, or slow its start.
unset NODE_OPTIONS NODE_EXTRA_CA_CERTS
# An upgrade of Node may have removed the one that the daemon runs on.
[ -x "$POCKETTY_NODE" ] || POCKETTY_NODE=$(command -v node) || return 0
exec "$POCKETTY_NODE" "${POCKETTY_HOOK%.sh}.cjs" "$0"
