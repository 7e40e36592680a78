package preview

import (
	"io"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

func (p printer) registration(v *ledger.Verdict) {
	if len(p.state.Policy.Council) > 0 {
		p.linef("%s registers the key %s.", v.Author, v.Key.Key)
		if v.Key.NamesCoin() {
			p.linef("It needs no vote, since %s has been paid the coin %.12s.", v.Author, v.Key.Coin)
		}
		p.linef("%s gets no vote, as the council alone votes. The quorums stay as they are.", v.Author)
		return
	}
	p.linef("%s registers the key %s, and becomes a validator.", v.Author, v.Key.Key)
	now := vote.QuorumsOf(&p.state.Registers)
	next := vote.QuorumsOf(&ledger.Apply(p.state, v).Registers)
	p.quorums(now, next)
	if next.High > now.High || next.Needed > now.Needed {
		p.linef("%s Under a council, joining gives no vote: `gitcoin propose council=NAMES`.",
			p.stress("That holds even if "+v.Author+" never votes."))
	}
}

func (p printer) rotation(v *ledger.Verdict) {
	p.linef("%s changes to the key %s, signed for by the old one.", v.Author, v.Key.Key)
}

// recovery also tells the voters what else the new key gets.
func (p printer) recovery(v *ledger.Verdict) {
	p.linef("%s changes to the key %s.", v.Author, v.Key.Key)
	p.linef("%s Whoever holds the new key can spend this account's %s.",
		p.stress("The old key did not sign."), p.ledger.Coins())
	if p.state.Policy.PaysByID() {
		Suspensions(p.out, p.ledger, v.Author)
		return
	}
	for _, fund := range p.state.Policy.Funds {
		if fund.Has(v.Author) {
			p.linef("It also signs for %s, which needs %d of its %s.",
				fund.Account(), fund.Threshold, text.Count(len(fund.Signers), "signer"))
		}
	}
}

// Suspensions writes what a recovery of a name's key does to the funds that it signs for.
// Under rules 1 it does nothing to them.
func Suspensions(out io.Writer, l *view.View, name string) {
	p := newPrinter(out, l)
	for _, fund := range p.state.Policy.Funds {
		if !p.state.Policy.PaysByID() || !fund.Has(name) {
			continue
		}
		fund = fund.AfterRecovery(name)
		if fund.Frozen() {
			p.linef("%s It needs %s, and would have %d whose keys are confirmed. "+
				"It could then neither pay nor confirm anyone, even if the old key is found.",
				p.stress("This freezes "+fund.Account()+" for good."),
				text.Count(fund.Threshold, "signer"), len(fund.ActiveSigners()))
			continue
		}
		p.linef("%s is then unconfirmed in %s: the new key signs for it only once %d of %s "+
			"have confirmed it, with `gitcoin fund edit %s`.",
			name, fund.Account(), fund.Threshold, strings.Join(fund.ActiveSigners(), ", "), fund.Name)
	}
}

func (p printer) binding(v *ledger.Verdict) {
	p.linef("The name %s, with its coins and any vote, goes to the account %s on %s, for good.",
		v.Author, v.Slip.Account, p.state.Policy.Where())
}
