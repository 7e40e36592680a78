package ledger

import (
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Rule is the stable id of one reason to refuse. Programs depend on these
// strings: add to them, and never rename one.
type Rule string

// The rules. docs/protocol.md describes each.
const (
	RuleTooLarge  Rule = "too-large"
	RuleAncestry  Rule = "ancestry"
	RuleMalformed Rule = "malformed-object"
	RuleEmpty     Rule = "empty-change"
	RulePath      Rule = "forbidden-path"
	RuleMode      Rule = "file-mode"
	RuleCommits   Rule = "commit-limits"
	RuleOutdated  Rule = "outdated"
	RuleBody      Rule = "body"
	RuleAuthor    Rule = "author"
	RuleAccount   Rule = "account-id"
	RuleSignature Rule = "signature"
	RuleCarried   Rule = "body-not-in-commit"
	RuleRoad      Rule = "wrong-road"
	RuleExpired   Rule = "expired"
	RuleLanded    Rule = "already-landed"
	RuleWithdrawn Rule = "withdrawn"
	RuleLogin     Rule = "unknown-login"

	RuleNoKey       Rule = "no-key"
	RuleLedgerID    Rule = "ledger-id"
	RuleSpent       Rule = "input-spent"
	RuleOwner       Rule = "input-owner"
	RuleFunds       Rule = "funds"
	RuleDerivation  Rule = "output-derivation"
	RuleCollision   Rule = "output-exists"
	RuleFiles       Rule = "transfer-files"
	RuleCoinFile    Rule = "coin-file"
	RuleProof       Rule = "merkle-proof"
	RuleRoot        Rule = "merkle-root"
	RuleMaxAmount   Rule = "max-amount"
	RuleRecipient   Rule = "recipient-unregistered"
	RuleKeysFile    Rule = "keys-file"
	RuleRegistered  Rule = "already-registered"
	RuleNotPaid     Rule = "not-paid"
	RuleWeakKey     Rule = "weak-key"
	RuleKeyTaken    Rule = "key-taken"
	RuleReplay      Rule = "rotation-replayed"
	RuleNoRecovery  Rule = "recovery-forbidden"
	RulePolicyFile  Rule = "policy-file"
	RuleAccountFile Rule = "accounts-file"
	RuleFormat      Rule = "format-upgrade"
	RuleNoFund      Rule = "no-fund"
	RuleNotSigner   Rule = "not-signer"
	RuleFund        Rule = "fund"
	RuleUnbound     Rule = "unbound"
	RuleBind        Rule = "bind"
	RuleGenesis     Rule = "genesis"

	RuleRules       Rule = "rules"
	RuleUsedID      Rule = "id-used"
	RuleBalance     Rule = "balance"
	RuleUnconfirmed Rule = "signer-unconfirmed"

	RuleBounty       Rule = "bounty"
	RuleNoBounty     Rule = "no-bounty"
	RuleBountyClosed Rule = "bounty-closed"
	RuleArbiter      Rule = "not-arbiter"
	RuleDust         Rule = "dust"
	RuleReturn       Rule = "return"
)

// A Refusal says which rule a proposal broke, why, and what to do next.
// Message can quote a stranger's text: escape it wherever it is shown.
type Refusal struct {
	Rule    Rule
	Message string
	Hint    string
	// Kind is what the change made the proposal, if judging got that far.
	Kind Kind
	// Coin is the txid of the input, when the rule is RuleSpent.
	Coin utxo.Hash
	// Waits says that no block has made that coin yet, so that a slip may only be early.
	Waits bool
	// Used is what has used the payment id, when the rule is RuleUsedID.
	Used *UsedID
	// Shortfall is what the payer lacks, when the rule is RuleBalance.
	Shortfall utxo.Amount
	// Unread is set for a policy that only later tools can read, and that breaks no
	// rule which these tools can check. It serves to count the votes, and must not
	// be applied. Only if they approve it may a block that holds it ask for an upgrade.
	Unread *Verdict

	cause error
}

// Unwrap returns the error of reading that led to the refusal, if one did.
func (r *Refusal) Unwrap() error { return r.cause }

func (r *Refusal) Error() string { return r.Message }

// NextStep returns the hint, for commands to print after the error.
func (r *Refusal) NextStep() string { return r.Hint }

// Refuse returns a refusal, with the usual hint for its rule.
func Refuse(rule Rule, format string, args ...any) *Refusal {
	return &Refusal{Rule: rule, Message: fmt.Sprintf(format, args...), Hint: hints[rule]}
}

// AsRefusal returns the refusal in err, or nil if err is no verdict.
func AsRefusal(err error) *Refusal {
	r, _ := errors.AsType[*Refusal](err)
	return r
}

const hintRebuild = "close this pull request and build the transfer again with `gitcoin send`"

// ofSlip words the next step for a slip, which is never mended, but written anew.
func (r *Refusal) ofSlip(kind Kind) *Refusal {
	if hint, ok := slipHints[r.Rule]; ok {
		r.Hint = hint
	}
	r.Kind = kind
	return r
}

const hintRewrite = "run the same command again, which writes a new slip"

var slipHints = map[Rule]string{
	RuleTooLarge:  "split it into smaller slips",
	RuleEmpty:     "change a field; `gitcoin propose --help` lists them",
	RuleOutdated:  hintRewrite,
	RuleBody:      "send in one slip at a time, exactly as it was written",
	RuleAuthor:    "post the slip from the account that it names",
	RuleRoad:      "make a pull request with --pr, or ask the validators for `gitcoin propose --slips`",
	RuleSpent:     "see in `gitcoin history` what spent the coin, and send again if that was not this payment",
	RuleCollision: hintRewrite,
	RuleReplay:    hintRewrite,
	RuleNotPaid:   hintRewrite,
}

var hints = map[Rule]string{
	RuleRules:       "a ledger adopts rules 2 with `gitcoin propose rules=2`, and keeps them for good",
	RuleUsedID:      "an id is paid once; see that payment in the payer's history, and give a further payment an id of its own",
	RuleBalance:     "pay less, or sign it again once the balance covers it",
	RuleUnconfirmed: "ask the fund's other signers to confirm your new key, with `gitcoin fund edit`",

	RuleBounty:       "open the bounty again with other terms",
	RuleNoBounty:     "check the id in the list of bounties",
	RuleBountyClosed: "nothing was paid; a new bounty can be opened for the same subject",
	RuleArbiter:      "ask the bounty's arbiter to sign it",
	RuleDust:         "pay at least that much",
	RuleReturn:       "leave returns to settle, which makes each once it is due",

	RuleNoFund:    "check the name in `gitcoin fund list`",
	RuleNotSigner: "ask one of its signers to write the slip; `gitcoin fund list` names them",
	RuleFund:      "let `gitcoin fund create` or `gitcoin fund edit` write it, with signers who have keys",

	RuleUnbound: "if it is yours, prove that with your key: `gitcoin bind`",
	RuleBind:    "see with `gitcoin status` which name your account has",

	RuleRoad:      "write a slip, with --out FILE",
	RuleExpired:   "see in `gitcoin history` that no copy of it has landed, and then " + hintRewrite,
	RuleLanded:    "nothing is left to do; a slip lands once",
	RuleLogin:     "check the login, and sign the payment again",
	RuleWithdrawn: "to propose it after all, " + hintRewrite,

	RuleTooLarge:  "split it into smaller pull requests",
	RuleAncestry:  "start a new branch from the ledger's default branch",
	RuleMalformed: "make the commit again with git itself; `git fsck` shows the fault",
	RuleEmpty:     "push the commit that makes the change, or close the pull request",
	RulePath:      "leave that path as it is, or give it a pull request of its own",
	RuleMode:      "commit it as a plain file; `git update-index --chmod=-x PATH` clears the executable bit",
	RuleCommits:   "squash the branch into one commit and push it again",
	RuleOutdated:  "press \"Update branch\", or merge the default branch into yours",
	RuleBody:      "paste the body exactly as `create-tx` or `gitcoin` printed it",
	RuleAuthor:    "open the pull request from the account that it concerns",
	RuleAccount:   "choose another login for your account; this name stays with its first holder",
	RuleSignature: "sign with the key that is registered, and edit no signed line afterwards",
	RuleCarried:   "put the same body in the commit message, below its title, and push again",

	RuleNoKey:       "register a key first, with `gitcoin register`",
	RuleLedgerID:    "build the transfer in a clone of this ledger",
	RuleSpent:       hintRebuild,
	RuleOwner:       "spend only your own coins; `gitcoin balance` lists them",
	RuleFunds:       "add inputs, or send less",
	RuleDerivation:  hintRebuild,
	RuleCollision:   hintRebuild,
	RuleFiles:       hintRebuild,
	RuleCoinFile:    hintRebuild,
	RuleProof:       hintRebuild,
	RuleRoot:        hintRebuild,
	RuleMaxAmount:   "send less, or propose a higher limit with `gitcoin propose`",
	RuleRecipient:   "ask the recipient to run `gitcoin register` first",
	RuleKeysFile:    "change only your own entry; `gitcoin register` does it for you",
	RuleRegistered:  "to replace your key, use `gitcoin rotate-key`",
	RuleNotPaid:     "take the PAID_COIN line out of the body to ask for a vote, or let `gitcoin register` find a coin of yours",
	RuleWeakKey:     "make a new key with `gitcoin keygen`",
	RuleKeyTaken:    "make a key of your own with `gitcoin keygen`",
	RuleReplay:      "run `gitcoin rotate-key` again",
	RuleNoRecovery:  "rotate with the old key, or ask the validators to change the policy",
	RulePolicyFile:  "correct the file, or let `gitcoin propose` write it",
	RuleAccountFile: "correct the file, or let `gitcoin init --adopt` write it",
	RuleFormat:      "let `gitcoin propose` build the upgrade",
	RuleGenesis:     "found a new ledger with `gitcoin init`",
}
