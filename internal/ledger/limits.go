package ledger

// Limits on a proposal, and on the files of a ledger. They are rules like any
// other: lowering one would fail the audit of histories that are valid today.
const (
	// MaxCommits bounds the commits that a proposal brings into history.
	MaxCommits = 250
	// MaxCommitBytes bounds those commits together, messages included.
	MaxCommitBytes = 2 << 20
	// MaxTreeBytes bounds the work of comparing their trees: each time that one
	// is read, it counts with its length and 1 KiB more.
	MaxTreeBytes = 128 << 20
	// MaxFiles bounds the paths that a proposal changes, coins aside.
	MaxFiles = 3000
	// MaxBytes bounds the content that all its commits add, coins aside.
	MaxBytes = 50 << 20
	// MaxPaths bounds the changes of all its commits together.
	MaxPaths = 20_000
	// MaxPolicyPaths takes its place for a policy, since the upgrade to format 2
	// removes and adds every coin.
	MaxPolicyPaths = 200_000
	// MaxFlatCoins is where format 1 stops taking lists of payments. One more
	// full block of them leaves the upgrade within MaxPolicyPaths.
	MaxFlatCoins = 70_000

	// MaxListSize bounds pubkeys.json, accounts.json, registry.json and
	// genesis.json, in bytes: some 14,000 keys.
	MaxListSize = 1 << 20
	// MaxPolicySize bounds policy.json, in bytes. Funds can grow that file only to
	// MaxListSize, so their signers cannot take the room that a move or a new council needs.
	MaxPolicySize = 2 * MaxListSize
	// MaxFunds bounds the funds of a ledger, and MaxSigners the signers of each.
	MaxFunds   = 1000
	MaxSigners = 100
	// MaxRecordSize bounds block.json, in bytes.
	MaxRecordSize = 32 << 20
	// MaxEntries bounds the proposals in one block, and MaxPulls the pull
	// requests among them, each of which is a parent.
	MaxEntries = 500
	MaxPulls   = 50

	// MaxOpenBounties bounds the open bounties of one opener.
	MaxOpenBounties = 1000
	// MaxSubject bounds a bounty's subject, in characters.
	MaxSubject = 300
	// MaxEscrowDays bounds the life of a bounty, and unclaimed_days.
	MaxEscrowDays = 3660
	// FreeDeposits is how many deposits of any size an escrow takes. See [Escrow.LeastDeposit].
	FreeDeposits = 500
	// MaxDeposits bounds the deposits of an escrow. No bounty can reach it, since
	// its total would pass the largest amount first. A name can, by awards.
	MaxDeposits = 10_000
	// MaxEscrowSize bounds the file of an escrow, in bytes. MaxDeposits keeps it well below.
	MaxEscrowSize = 8 << 20

	// maxDueYear is the last year that the file of an escrow can hold.
	maxDueYear = 9999
	// maxSmallFileSize bounds the other files of rules 2, in bytes.
	maxSmallFileSize = 4096
)
