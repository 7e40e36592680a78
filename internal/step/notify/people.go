package step

import (
	"context"
	"maps"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxMentions bounds the people whom one comment notifies.
const maxMentions = 30

// people gives the login of today for each folded name that has been looked up,
// or "" where no account goes by that name on the ledger.
type people map[string]string

// mention notifies the account behind a name, or else shows the name as text.
// A name is never taken for a login, which may be someone else's by now.
func (p people) mention(name string) string {
	if p.reaches(name) {
		return "@" + p[ledger.Fold(name)]
	}
	return text.Code(name)
}

func (p people) reaches(name string) bool { return p[ledger.Fold(name)] != "" }

func (p people) list(names []string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = p.mention(name)
	}
	return strings.Join(shown, ", ")
}

// lookUp adds names to s.people. An outage is an error, so that a comment that
// is made only once waits until it can reach its readers.
func (s *Step) lookUp(ctx context.Context, r *ledger.Registers, names []string) error {
	fresh, wanted := people{}, []forge.User(nil)
	for _, name := range names {
		_, known := s.people[ledger.Fold(name)]
		if _, twice := fresh[ledger.Fold(name)]; !known && !twice && !utxo.IsFund(name) {
			id, _ := r.Accounts.Get(name)
			fresh[ledger.Fold(name)], wanted = "", append(wanted, forge.User{Login: name, ID: id})
		}
	}
	users, err := s.Forge.Users(ctx, wanted)
	if err := s.unlessRefused(err); err != nil {
		return err
	}
	for _, u := range users {
		if name, err := r.Identify(ledger.Account(u)); err == nil {
			fresh[ledger.Fold(name)] = u.Login
		}
	}
	if s.people == nil {
		s.people = people{}
	}
	maps.Copy(s.people, fresh)
	return nil
}

// unit returns a ledger's symbol as text, which is safe in a table too.
func unit(p ledger.Policy) string {
	if p.Unit() == utxo.Unit {
		return utxo.Unit
	}
	return text.Cell(p.Unit())
}

func money(p ledger.Policy, amount utxo.Amount) string { return text.Number(amount) + " " + unit(p) }

// onLedger names the ledger in a sentence, if it has a name.
func onLedger(p ledger.Policy) string {
	if p.Name == "" {
		return ""
	}
	return " on " + text.Code(p.Name)
}
