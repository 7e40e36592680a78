package ledger

import (
	"errors"
	"reflect"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func (t *trial) policy() error {
	c := t.byArea[AreaPolicy][0]
	if !c.New.Exists() {
		return Refuse(RulePolicyFile, "it deletes %s, and a ledger never goes back to having none", PolicyPath)
	}
	next, errRead := ReadPolicy(t.objects, c.New)
	if errRead != nil && !errors.Is(errRead, ErrUpgrade) {
		return blame(RulePolicyFile, errRead)
	}
	if err := t.change(); err != nil {
		return err
	}
	if errRead != nil {
		return t.refuseUnread(errRead)
	}
	if err := t.setPolicy(next); err != nil {
		return err
	}
	if changes := t.byArea[AreaAccounts]; changes != nil {
		if err := t.adoptAccounts(changes[0].New); err != nil {
			return err
		}
	}
	switch coins := t.byArea[AreaCoins]; {
	case next.Format > t.Policy.Format:
		return t.upgrade(next.Format)
	case coins != nil:
		return Refuse(RulePath, "it touches %.120q, and no vote moves a coin", coins[0].Path)
	}
	return nil
}

// refuseUnread refuses a policy that only later tools can read. See [Refusal.Unread].
func (t *trial) refuseUnread(errRead error) error {
	t.v.Moves = t.v.Filed // nothing but a move is filed
	r := AsRefusal(blame(RulePolicyFile, errRead))
	r.Unread = t.v
	return r
}

// setPolicy holds the rules for the next policy, whichever way it came.
func (t *trial) setPolicy(next Policy) (err error) {
	if t.HasPolicy && next.LedgerID != t.Policy.LedgerID {
		return Refuse(RulePolicyFile, "it changes ledger_id, to which signatures are bound")
	}
	if len(next.Funds)+len(t.Policy.Funds) > 0 && !reflect.DeepEqual(next.Funds, t.Policy.Funds) {
		return Refuse(RuleFund, "it changes the funds, which no vote on the policy can")
	}
	if err := next.checkVoters(t.Keys); err != nil {
		return Refuse(RulePolicyFile, "%s: %v", PolicyPath, err)
	}
	if err := t.changeRules(next); err != nil {
		return err
	}
	if err := t.move(next); err != nil {
		return err
	}
	t.v.Policy = &next
	switch {
	case next.Format < t.Policy.Format:
		return Refuse(RuleFormat, "a ledger cannot go back from format %d to %d", t.Policy.Format, next.Format)
	case next.Format > t.Policy.Format:
		t.v.edits, err = MoveCoins(t.objects, t.tree, t.Policy.Format, next.Format)
	}
	return err
}

func (t *trial) adoptAccounts(file object.File) error {
	next, err := ReadFile(t.objects, AccountsPath, file, MaxListSize, t.Policy.parseAccounts)
	if err != nil {
		return blame(RuleAccountFile, err)
	}
	for name, id := range t.Accounts.All() {
		if got, _ := next.Get(name); got != id {
			return Refuse(RuleAccountFile, "%s is bound to account %d already, and that never changes", name, id)
		}
	}
	if id, bound := next.Get(t.v.Author); bound && t.author.ID != 0 && id != t.author.ID {
		return Refuse(RuleAccountFile, "it binds %s to account %d, but the author's account is %d", t.v.Author, id, t.author.ID)
	}
	t.v.Accounts = &next
	return nil
}

// upgrade requires that the branch moves every coin of its own base unchanged.
// What lands is the move of the tip's coins, so that transfers can go on while
// the validators vote.
func (t *trial) upgrade(to Format) error {
	moves, err := t.moves(t.p.Base, to)
	if err != nil {
		return err
	}
	// "Update branch" leaves new coins where they are, and spent ones where the
	// branch had put them. A block takes none of that, but a maintainer's merge would.
	t.moved = moves
	if t.HasPolicy && t.Policy.AutoMerge && !t.p.Origin.IsZero() && t.p.Origin != t.p.Base {
		if t.moved, err = t.moves(t.p.Origin, to); err != nil {
			return err
		}
	}
	made := map[string]bool{}
	for _, c := range t.byArea[AreaCoins] {
		if made[c.Path] = true; !moves.has(c) && !t.moved.has(c) {
			return t.refuseUpgrade("an upgrade moves each coin unchanged, and %.120q is no such move", c.Path)
		}
	}
	missed := 0
	for path := range moves {
		if _, due := t.moved[path]; due && !made[path] {
			missed++
		}
	}
	if missed > 0 {
		return t.refuseUpgrade("an upgrade moves every coin, in %d changes of path, and this makes %d", len(moves), len(made))
	}
	return nil
}

func (t *trial) refuseUpgrade(format string, args ...any) error {
	r := Refuse(RuleFormat, format, args...)
	if t.p.Origin != t.p.Base {
		r.Hint = "coins have moved since the branch began; run the same `gitcoin propose` again, which rebuilds it and keeps its votes"
	}
	return r
}

// A moveSet is what an upgrade leaves at each path that it touches.
type moveSet map[string]object.File

func (m moveSet) has(c object.Change) bool {
	file, ok := m[c.Path]
	return ok && file == c.New
}

func (t *trial) moves(tree object.ID, to Format) (moveSet, error) {
	edits, err := MoveCoins(t.objects, tree, t.Policy.Format, to)
	moves := make(moveSet, len(edits))
	for _, e := range edits {
		moves[e.Path] = e.File
	}
	return moves, blame(RuleFormat, err)
}

// MoveCoins returns the edits that take the coins of a tree from one format to another.
func MoveCoins(objects Objects, tree object.ID, from, to Format) ([]object.Edit, error) {
	var edits []object.Edit
	for c, err := range objects.Files(tree, CoinsDir) {
		if err != nil {
			return nil, err
		}
		id, isCoin, err := from.ClassifyCoin(c.Path)
		if err != nil {
			return nil, err
		}
		if isCoin {
			moved := object.File{Mode: object.Regular, ID: c.New.ID}
			edits = append(edits, object.Edit{Path: c.Path}, object.Edit{Path: to.CoinPath(id), File: moved})
		}
	}
	return edits, nil
}
