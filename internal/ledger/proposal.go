package ledger

import (
	"crypto/sha256"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Proposal is a pull request, as git and the forge describe it.
type Proposal struct {
	Author Account
	Body   string
	// Base is the tree of the merge base, and Changes leads from it to the head.
	Base    object.ID
	Changes []object.Change
	// Origin is the tree where the branch began. It is Base until main is merged in.
	Origin object.ID
	// Commits is what the head would bring into main's history.
	Commits []Commit
	// BuiltOn is their parents that main has already.
	BuiltOn []object.ID
}

// A Commit is one commit of a proposal.
type Commit struct {
	ID      object.ID
	Message string
	// Changes is what the commit has that none of its parents has.
	Changes []object.Change
}

// A Verdict says that a proposal is valid, and what it would do.
type Verdict struct {
	Kind Kind
	// ID is a hash of what the proposal would do. Votes are for it.
	ID utxo.Hash
	// Author is the author's name on the ledger.
	Author string
	// Poster is the account that posted the proposal. It is zero for a file.
	Poster Account

	// Slip is set if the proposal came as one.
	Slip *txbody.Slip

	Transfer        *txbody.Transfer // for a transfer, and a payment by id
	Inputs, Outputs []utxo.Coin
	Key             *txbody.KeyChange // for the three kinds that set a key
	Policy          *Policy           // for a policy
	Accounts        *Accounts         // if the proposal changes accounts.json

	// Moves says that the policy takes the ledger to another home, and Filed that
	// no account has posted it, as when the old home is gone.
	Moves, Filed bool
	// Claims says that the key is for a name that a move has kept, and that
	// nothing but the author's word shows the name to be theirs.
	Claims bool
	// LostCommit says that the slip passed only because a rebase may have moved
	// the commit that it names.
	LostCommit bool

	// Fund is the fund that pays or is edited, as it stands. Its signers decide.
	Fund *Fund
	// NextFund is a fund as it is created or edited, and Policy then holds it.
	NextFund *Fund
	// Opens is the bounty that a bounty-open slip opens.
	Opens *Bounty
	// Escrows is those that the proposal deposits coins in, as they will be.
	Escrows []*Escrow
	// Release is set if coins leave an escrow. Transfer then lists the awards and
	// the refunds as payments from that account. It is no signed transfer, and has no body.
	Release *Release
	// Suspended is the funds for which the author of a recovery stops signing, as they will be.
	Suspended []Fund

	// Files is what a change or a policy does to files other than coins.
	Files []object.Change
	// Workflows says that some commit touches the CI files of any forge. A
	// maintainer lands those.
	Workflows bool

	edits []object.Edit // besides Files and the lists of names
	funds []Fund        // all of them, if any is Suspended
}

// Body returns the proposal's body in its plain form, or "" if it needs none.
func (v *Verdict) Body() (string, error) {
	switch {
	case v.Slip != nil:
		return v.Slip.String(), nil
	case v.Transfer != nil:
		return txbody.Format(v.Transfer)
	case v.Key != nil:
		return txbody.FormatKeyChange(v.Key)
	}
	return "", nil
}

// Payer returns whose coins a transfer spends: its author's, a fund's or an escrow's.
func (v *Verdict) Payer() string {
	if v.Release != nil {
		return v.Release.Account
	}
	if v.Fund != nil {
		return v.Fund.Account()
	}
	return v.Author
}

// Signed reports whether the author's registered key signed a slip, which is
// then the author's vote. A key that a slip asks for speaks for nobody yet.
func (v *Verdict) Signed() bool {
	return v.Slip != nil && !v.Kind.AsksForKey()
}

// Title returns one line that names the proposal, with no text of its author's.
func (v *Verdict) Title() string {
	switch {
	case v.Moves:
		return "policy: move to another home, " + v.ID.String()[:12]
	case v.Slip != nil && v.Kind != KindPolicy: // every policy's slip has one title, so its id names it
		return v.Slip.Title()
	case v.Kind == KindReturn:
		return string(v.Kind) + strings.TrimPrefix(v.Transfer.Title(), "tx")
	case v.Transfer != nil:
		return v.Transfer.Title()
	case v.Key != nil:
		return v.Key.Title()
	}
	return string(v.Kind) + ": " + v.ID.String()[:12]
}

func proposalID(kind Kind, parts ...string) utxo.Hash {
	return sha256.Sum256(frame.Join("gitcoin/proposal/1", append([]string{string(kind)}, parts...)...))
}
