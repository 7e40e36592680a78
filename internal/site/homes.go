package site

import (
	"cmp"
	"net/url"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

// recentDepartures is how many former homes the summary names.
const recentDepartures = 8

// A home is where a policy has the ledger live.
type home struct {
	Forge   ledger.Forge `json:"forge"`
	Address string       `json:"address,omitempty"`
}

func homeOf(p ledger.Policy) home { return home{p.Forge, p.Home} }

// A departure is a home that the ledger has left.
type departure struct {
	home
	Moves int   `json:"moves"` // as its policy counted them
	Block int   `json:"block"` // the place of the block that left it
	Time  int64 `json:"time"`

	transfers int // how many had landed by then
}

// homes follows a ledger from one host to the next.
type homes struct {
	departures []departure
	// logins has, for each folded name that has got an account since the last move, its login then.
	logins map[string]string
}

// follow notes what a block does to the home and to its logins. Before is as the block found it.
func (hs *homes) follow(before ledger.Policy, b *audit.Block, place int, row *block) {
	after := b.Registers.Policy
	if place > 0 && after.Moves != before.Moves {
		row.MovedTo, hs.logins = new(homeOf(after)), nil
		hs.departures = append(hs.departures, departure{homeOf(before), before.Moves, place, row.Time, row.First + row.Transfers})
		return
	}
	for _, p := range row.Others {
		if after.Moves == 0 || !after.HasForge() || p.Kind != ledger.KindBind && p.Kind != ledger.KindRegister && !p.Claims {
			continue
		}
		if hs.logins == nil {
			hs.logins = map[string]string{}
		}
		hs.logins[ledger.Fold(p.Author)] = cmp.Or(p.Account, p.Author)
	}
}

// movesAt returns the policy's count of moves as the transfer at a place landed.
func (hs *homes) movesAt(place int, latest ledger.Policy) int {
	for _, d := range hs.departures {
		if place < d.transfers {
			return d.Moves
		}
	}
	return latest.Moves
}

// waits reports whether a move keeps a name from its holder. With no forge, a key is enough.
func waits(r *ledger.Registers, name string) bool {
	return r.Unbound(name) && (r.Policy.HasForge() || !r.Keys.Has(name))
}

// locate returns the address to link to, for a site that is published from a
// repository. On any host but the policy's, numbers and logins are other
// people's, and a slip that is posted there never lands.
func locate(p ledger.Policy, repository string) (address string, elsewhere bool) {
	from, err := url.Parse(repository)
	if err != nil || repository == "" {
		return p.Home, false
	}
	if p.Serves(p.Forge, from.Host) != nil || p.Forge == ledger.Gitea && from.Host == "github.com" {
		return p.Home, p.Moves > 0
	}
	return repository, false
}

// hostOf returns the host of a web address, or "" if there is none.
func hostOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return parsed.Host
}
