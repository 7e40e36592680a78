// Package budget decides who may spend a forge's requests and comments.
//
// On GitHub, all workflows of a repository share 1,000 requests an hour, and the
// bot may post 500 comments an hour. Anyone can open an issue, so without a
// budget a stranger could use both up and keep blocks from landing.
//
// The package owns every such limit, and one run's counts. It is pure: it asks a
// [Quota] how many requests are left, and calls nothing else.
package budget

// A Class is a kind of work. Each class stops while some of the hour's requests
// are still left, so that the more urgent classes can go on.
type Class int

// The classes, with the least urgent first.
const (
	// Routine is for statuses, labels and comments, and for reading strangers' proposals.
	Routine Class = iota
	// Receipts is for telling people what they cannot see otherwise, such as that a slip has landed.
	Receipts
	// HolderVotes is for reading the votes on a holder's first few proposals. What
	// it leaves is for landing blocks, which never asks the budget.
	HolderVotes
)

// reserve returns how many of the hour's requests the class must leave.
func (c Class) reserve() int {
	switch c {
	case HolderVotes:
		return 40
	case Receipts:
		return 200
	default:
		return 400
	}
}

// A Share is the percentage of the hour's comments at which some kind of comment
// stops. The last tenth stays for the verdicts on pull requests, which are not counted.
type Share int

// The shares.
const (
	// HolderAnswers is for the slips of people who have a key.
	HolderAnswers Share = 90
	// Announcements is for telling people that they were paid, or that the ledger has moved.
	Announcements Share = 75
	// StrangerAnswers is for the first few slips of someone who has no key.
	StrangerAnswers Share = 30
	// JunkAnswers is for a stranger's further slips.
	JunkAnswers Share = 15
)

const (
	// FirstFew is how many open proposals a newcomer can have need of.
	FirstFew = 3
	// MaxComments bounds the answers and receipts of one run, since no block lands meanwhile.
	MaxComments = 120

	// One run reads so many pages of strangers' conversations, and replies to so many strangers.
	maxStrangerReads   = 60
	maxStrangerReplies = 25
	commentsPerPage    = 100

	// wakeBand is how far below the reserve of Routine work a step still starts a sweep.
	wakeBand = 20
)

// A Rank says how much claim a proposal has on the budget.
type Rank struct {
	// Stranger says that its author has no key on the ledger.
	Stranger bool
	// Earlier counts the proposals of the same author that are ahead of it.
	Earlier int
}

// Junk reports whether the proposal is more than a newcomer has need to post.
func (r Rank) Junk() bool { return r.Stranger && r.Earlier >= FirstFew }

// Class returns the class of all work on the proposal.
func (r Rank) Class(landed bool) Class {
	switch {
	case landed:
		return Receipts
	case r.Stranger || r.Earlier >= FirstFew:
		return Routine
	default:
		return HolderVotes
	}
}

// Share returns the share of the comments that answer the proposal.
func (r Rank) Share() Share {
	switch {
	case r.Junk():
		return JunkAnswers
	case r.Stranger:
		return StrangerAnswers
	default:
		return HolderAnswers
	}
}

// A Quota is a forge that limits requests.
type Quota interface {
	// Remaining returns how many requests are left this hour, or a negative
	// number if that is not known yet. It must make no request itself.
	Remaining() int
}

// A Budget is what one run may still spend.
type Budget struct {
	quota           Quota
	commentsPerHour int

	comments        int
	strangerReads   int
	strangerReplies int
}

// New returns the budget of a run that has spent nothing. A nil quota allows any
// number of requests, and a commentsPerHour of 0 any number of comments.
func New(quota Quota, commentsPerHour int) *Budget {
	return &Budget{quota: quota, commentsPerHour: commentsPerHour}
}

// Allows reports whether enough of the hour's requests are left for work of a class.
func (b *Budget) Allows(c Class) bool { return b.exceeds(c.reserve()) }

// JustRanShort reports whether Routine work has stopped within the last few
// requests. A step that puts work off then starts a sweep, and sweeps follow each
// other until the hour turns. Later steps need not spend a request on that.
func (b *Budget) JustRanShort() bool {
	return !b.Allows(Routine) && b.exceeds(Routine.reserve()-wakeBand)
}

func (b *Budget) exceeds(reserve int) bool {
	if b.quota == nil {
		return true
	}
	left := b.quota.Remaining()
	return left < 0 || left > reserve
}

// HourAllows reports whether a share has room for a comment, if the last hour has seen so many.
func (b *Budget) HourAllows(share Share, posted int) bool {
	return b.commentsPerHour <= 0 || posted < b.commentsPerHour*int(share)/100
}

// MayComment reports whether this run may post another answer or receipt.
func (b *Budget) MayComment() bool { return b.comments < MaxComments }

// CountComment records an answer or a receipt.
func (b *Budget) CountComment() { b.comments++ }

// MayRead reports whether this run may read another conversation of a rank.
func (b *Budget) MayRead(r Rank) bool { return !r.Stranger || b.strangerReads < maxStrangerReads }

// CountRead records that a conversation of so many comments was read.
func (b *Budget) CountRead(r Rank, comments int) {
	if r.Stranger {
		b.strangerReads += 1 + comments/commentsPerPage
	}
}

// MayReply reports whether this run may reply to another proposal of a rank.
func (b *Budget) MayReply(r Rank) bool { return !r.Stranger || b.strangerReplies < maxStrangerReplies }

// CountReply records a reply, however many writes it took.
func (b *Budget) CountReply(r Rank) {
	if r.Stranger {
		b.strangerReplies++
	}
}

// StrangerReplies returns how many strangers' proposals this run has replied to.
func (b *Budget) StrangerReplies() int { return b.strangerReplies }
