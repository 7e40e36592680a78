package ledger

// Limits on a proposal, and on the files of a ledger. They are rules like any
// other: lowering one would fail the audit of histories that are valid today.
const (
	// MaxCommits bounds the commits that a proposal brings into history.
	MaxCommits = 250
	// MaxCommitSize bounds one such commit, in bytes, message included.
	MaxCommitSize = 512 << 10
	// MaxFiles bounds the paths that a proposal changes, coins aside.
	MaxFiles = 3000
	// MaxBytes bounds the content that all its commits add, coins aside.
	MaxBytes = 50 << 20
	// MaxPaths bounds the changes of all its commits together.
	MaxPaths = 20_000
	// MaxPolicyPaths takes its place for a policy, since the upgrade to format 2
	// removes and adds every coin.
	MaxPolicyPaths = 200_000

	// MaxListSize bounds pubkeys.json, accounts.json, policy.json,
	// registry.json and genesis.json, in bytes: some 14,000 keys.
	MaxListSize = 1 << 20
	// MaxRecordSize bounds block.json, in bytes.
	MaxRecordSize = 32 << 20
	// MaxEntries bounds the proposals in one block.
	MaxEntries = 50
)
