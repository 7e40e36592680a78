package round

import (
	_ "embed"
	"strings"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/internal/forge/rest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	// Path is where a ledger's repository keeps its plan.
	Path = "round.yml"
	// MaxSize bounds a plan's file, in bytes.
	MaxSize = 256 << 10
	// maxPurpose bounds what a stipend is for, in characters.
	maxPurpose = 100
)

// Example is a commented plan to start from.
//
//go:embed example.yml
var Example string

// A Plan says what goes into each round. A section that the file leaves out has no repositories.
type Plan struct {
	// Payer is a person or a fund. The ledger accepts an id once for each payer,
	// so all signers must pay a round from the same account.
	Payer    string
	Stipends []Stipend
	Merged   MergedPlan
	Commits  CommitPlan
	Thanks   ThanksPlan
}

// A Stipend is the same amount in each period.
type Stipend struct {
	Name   string
	Amount utxo.Amount
	// Purpose is for the memo, and may be empty.
	Purpose string
	// First and Last are paid too. Either may be zero, for no bound.
	First Period
	Last  Period
}

// A MergedPlan pays for pull requests.
type MergedPlan struct {
	Repositories []string
	// Labels has an amount for each label, in lower case. It may be 0.
	Labels map[string]utxo.Amount
	// Other is for a pull request with none of the labels. It may be 0.
	Other utxo.Amount
	// Cap is the most that one person gets in a period.
	Cap utxo.Amount
	// Except names the authors who are not paid.
	Except []string
}

// A CommitPlan pays for the commits of clones on this machine.
type CommitPlan struct {
	// Repositories are folders, relative to the top of the ledger's.
	Repositories []string
	Branch       string
	Each         utxo.Amount
	// Cap is the most that one person gets in a period.
	Cap utxo.Amount
	// Authors has a name for each e-mail address, in lower case.
	Authors map[string]string
}

// A ThanksPlan lets members give away a budget.
type ThanksPlan struct {
	Repositories []string
	// Budget is what each member can give in a period.
	Budget  utxo.Amount
	Members []string
	// HoldPairs says that two members who only thanked each other are listed apart, and not only marked.
	HoldPairs bool
}

// ParsePlan reads a plan's file, for a ledger with this policy. It refuses what it
// does not know and what has two readings. Its error names each fault by its line.
func ParsePlan(content string, policy ledger.Policy) (*Plan, error) {
	doc, err := parseDocument(content)
	if err != nil {
		return nil, err
	}
	r := planReader{policy: policy}
	top := doc.root.fields("payer", "stipends", "merged", "commits", "thanks")
	plan := &Plan{
		Payer:    r.account(top.required("payer")),
		Stipends: r.stipends(top.optional("stipends")),
		Merged:   r.merged(top.optional("merged")),
		Commits:  r.commits(top.optional("commits")),
		Thanks:   r.thanks(top.optional("thanks")),
	}
	if err := doc.err(); err != nil {
		return nil, err
	}
	return plan, nil
}

// A planReader turns the values of a file into the parts of a plan. Each method
// returns a zero result for a value that is absent or at fault.
type planReader struct{ policy ledger.Policy }

func (r planReader) stipends(v value) []Stipend {
	var stipends []Stipend
	for _, item := range v.items() {
		f := item.fields("name", "amount", "for", "first", "last")
		s := Stipend{
			Name:    r.account(f.required("name")),
			Amount:  r.amount(f.required("amount")),
			Purpose: f.optional("for").text(),
			First:   parsed(f.optional("first"), ParsePeriod),
			Last:    parsed(f.optional("last"), ParsePeriod),
		}
		if utf8.RuneCountInString(s.Purpose) > maxPurpose {
			f.optional("for").faultf("it has over %d characters", maxPurpose)
		}
		if endsBefore(s.Last, s.First) {
			f.optional("last").faultf("it is before the first period, %s", s.First)
		}
		for _, earlier := range stipends {
			if s.Name != "" && s.repeats(earlier) {
				item.faultf("%s has a stipend above for the same months; end one with \"last\", "+
					"or tell them apart with \"for\"", s.Name)
			}
		}
		stipends = append(stipends, s)
	}
	return stipends
}

// repeats reports whether two stipends would pay one person twice for one thing.
func (s Stipend) repeats(other Stipend) bool {
	overlap := !endsBefore(s.Last, other.First) && !endsBefore(other.Last, s.First)
	return overlap && ledger.SameName(s.Name, other.Name) && s.Purpose == other.Purpose
}

func (r planReader) merged(v value) MergedPlan {
	r.needForge(v, "pay for work with a section \"commits\"")
	keys := []string{"repositories", "labels", "other", "cap", "except"}
	f := v.fields(keys...)
	plan := MergedPlan{
		Repositories: distinct(f.required("repositories"), r.repository),
		Labels:       map[string]utxo.Amount{},
		Other:        r.amountOrZero(f.optional("other")),
		Cap:          r.amount(f.required("cap")),
		Except:       distinct(f.optional("except"), r.person),
	}
	labels := f.optional("labels")
	if f.optional("other").absent() {
		labels = f.required("labels")
	}
	for _, e := range labels.entries() {
		// A line that is indented too far would otherwise become a label.
		if e.key.isBareWordOf(keys) {
			e.key.faultf("indent it as far as \"labels\", or put it in quotation marks if it is a label")
		}
		plan.Labels[strings.ToLower(e.key.text())] = r.amountOrZero(e.value)
	}
	return plan
}

func (r planReader) commits(v value) CommitPlan {
	f := v.fields("repositories", "branch", "each", "cap", "authors")
	plan := CommitPlan{
		Repositories: distinct(f.required("repositories"), value.text),
		Branch:       f.required("branch").text(),
		Each:         r.amount(f.required("each")),
		Cap:          r.amount(f.required("cap")),
		Authors:      map[string]string{},
	}
	for _, e := range f.required("authors").entries() {
		address := e.key.text()
		if !strings.Contains(address, "@") || strings.ContainsAny(address, " <>,") {
			e.key.faultf("it is not an e-mail address; write the line as bob@example.org: bob")
		}
		plan.Authors[strings.ToLower(address)] = r.person(e.value)
	}
	return plan
}

func (r planReader) thanks(v value) ThanksPlan {
	r.needForge(v, "delete the section")
	f := v.fields("repositories", "budget", "members", "pairs")
	plan := ThanksPlan{
		Repositories: distinct(f.required("repositories"), r.repository),
		Budget:       r.amount(f.required("budget")),
		Members:      distinct(f.required("members"), r.person),
	}
	switch pairs := f.optional("pairs"); pairs.text() {
	case "", "pay":
	case "hold":
		plan.HoldPairs = true
	default:
		pairs.faultf("write hold or pay")
	}
	return plan
}

func (r planReader) needForge(v value, instead string) {
	if !v.absent() && !r.policy.HasForge() {
		v.faultf("it needs a forge, and this ledger has none; %s", instead)
	}
}

func (r planReader) amount(v value) utxo.Amount {
	return parsed(v, payout.Symbol(r.policy.Symbol).ParseAmount)
}

func (r planReader) amountOrZero(v value) utxo.Amount {
	return parsed(v, func(s string) (utxo.Amount, error) {
		if s == "0" {
			return 0, nil
		}
		return payout.Symbol(r.policy.Symbol).ParseAmount(s)
	})
}

// account reads a person or a fund.
func (r planReader) account(v value) string { return parsed(v, payout.ParseOwner) }

func (r planReader) person(v value) string { return parsed(v, payout.ParseLogin) }

func (r planReader) repository(v value) string {
	return parsed(v, func(s string) (string, error) {
		_, _, err := rest.SplitRepository(s)
		return s, err
	})
}
