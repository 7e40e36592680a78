//go:build linux && (amd64 || arm64)

package crash

import (
	"strings"
)

// A scenario is one command, and what must hold whenever it is stopped.
type scenario struct {
	name    string
	prepare func(w *world)
	command string
	// report begins what the command prints once its work is done.
	report string
	// done requires that the command's work is there, once. It runs after a crash
	// that follows the report, and after each rerun.
	done func(w *world)
	// invariant, if not nil, must hold in every state that a crash can leave.
	invariant func(img image) (problem string)
	// alreadyDone, if not empty, is how a rerun may refuse to do the work twice.
	alreadyDone string
	// lastSyncs are files that the command makes or changes. It is killed before it
	// syncs the name of each, and done must hold after a rerun and a power cut.
	lastSyncs []string
	// recovered runs last, and uses what the command has made.
	recovered func(w *world)
}

const (
	asAlice   = " --from alice --key-file $DIR/keys/alice --yes"
	asBob     = " --from bob --key-file $DIR/keys/bob --yes"
	initiate  = "gitcoin init ledger --forge none --founder alice --key-file $DIR/keys/alice --preset community"
	supply    = " --supply 1000"
	userEdits = " M README.md\n?? notes"
)

// found makes a ledger in which bob waits to join, with the slip in join.slip.
func found(w *world) {
	w.run(
		initiate+supply+w.rules,
		"gitcoin keygen keys/bob --no-passphrase",
		"gitcoin register --repo ledger --out join.slip"+asBob,
	)
}

// admit makes a ledger of alice and bob.
func admit(w *world) {
	found(w)
	w.run("gitcoin approve --repo ledger join.slip"+asAlice, "gitcoin settle --repo ledger join.slip")
}

// share gives the ledger a remote, hub.git, with a clone of its own for the holders.
func share(w *world) {
	w.run(
		"git init --quiet --bare --initial-branch=main hub.git",
		"git -C ledger remote add origin $DIR/hub.git",
		"git -C ledger push --quiet -u origin main",
		"git clone --quiet --no-local hub.git holder",
	)
}

func admitAndShare(w *world) {
	admit(w)
	share(w)
}

func postPayment(w *world) {
	admitAndShare(w)
	w.run("gitcoin send bob 50 --repo holder" + asAlice)
}

func editWorkTree(w *world) {
	w.write("ledger/README.md", "edited")
	w.write("ledger/notes", "mine")
}

func expectWorkTree(w *world, status string) {
	w.t.Helper()
	w.expectSound("ledger/.git")
	w.expect("the work tree's status", w.run("git -C ledger status --porcelain"), status)
}

func scenarios() []scenario {
	return []scenario{
		initScenario(),
		sendScenario("send with an id", " --id rent"),
		sendScenario("send with no id", ""),
		underRules1(sendScenario("send with an id", " --id rent")),
		underRules1(sendScenario("send with no id", "")),
		underRules1(sendToFileScenario()),
		approveFileScenario(),
		approveInboxScenario(),
		underRules1(settleFileScenario()),
		settleInboxScenario("settle in a bare repository", "gitcoin settle --repo hub.git"),
		settleInboxScenario("settle with a push", "gitcoin settle --push --repo ledger"),
	}
}

// underRules1 is for a scenario whose transfers name their coins. All others pay by id.
func underRules1(s scenario) scenario {
	prepare := s.prepare
	s.name += " under rules 1"
	s.prepare = func(w *world) {
		w.rules = " --rules 1"
		prepare(w)
	}
	return s
}

func initScenario() scenario {
	return scenario{
		name:        "init",
		prepare:     func(*world) {},
		command:     initiate + supply,
		report:      "Founded a ledger",
		alreadyDone: "is a ledger already",
		lastSyncs:   []string{"ledger", "ledger/.git", "keys/alice", "ledger/.git/refs/heads/main"},
		done: func(w *world) {
			w.expectBalance("ledger", "alice", 1000)
			w.expect("the work tree's status", w.run("git -C ledger status --porcelain"), "")
		},
		invariant: func(img image) string {
			if img["ledger/.git/refs/heads/main"].content != "" && img["keys/alice"].content == "" {
				return "the ledger exists, and its founder's key does not"
			}
			if img["ledger/README.md"].content != "" && img["ledger/.git/HEAD"].content == "" {
				return "there are files with no repository, which a rerun would take for the user's"
			}
			return ""
		},
		recovered: func(w *world) {
			expectWorkTree(w, "")
			// Only the founder's own key can sign this.
			w.run("gitcoin propose expiry_hours=72 --repo ledger --out policy.slip" + asAlice)
		},
	}
}

func sendScenario(name, options string) scenario {
	return scenario{
		name:        name,
		prepare:     admitAndShare,
		command:     "gitcoin send bob 50 --repo holder" + options + asAlice,
		report:      "gitcoin/inbox/",
		alreadyDone: "--again",
		done: func(w *world) {
			w.expect("the number of slips in the inbox", len(strings.Fields(w.inbox("hub.git"))), 1)
			w.run("git -C hub.git fsck --no-dangling")
		},
		invariant: journalFirst("holder", "hub.git/refs/heads/gitcoin/inbox"),
		recovered: func(w *world) {
			w.run("gitcoin settle --repo hub.git")
			w.expectBalance("hub.git", "bob", 50)
			w.expectSound("holder/.git")
		},
	}
}

func sendToFileScenario() scenario {
	return scenario{
		name: "send to a file",
		prepare: func(w *world) {
			admit(w)
			// This payment is over, so the command also moves it within the journal.
			w.run(
				"gitcoin send bob 1 --id earlier --repo ledger --out earlier.slip"+asAlice,
				"gitcoin settle --repo ledger earlier.slip",
			)
		},
		command:   "gitcoin send bob 50 --id rent --repo ledger --out slips/new/pay.slip" + asAlice,
		report:    "pay.slip",
		lastSyncs: []string{"slips/new"},
		done: func(w *world) {
			w.expect("that the file holds a slip", strings.Contains(w.read("slips/new/pay.slip"), "SIGNATURE"), true)
		},
		invariant: func(img image) string {
			switch {
			case !img.journalHas("ledger", "earlier"):
				return "the journal has lost an id"
			case img.has("slips") && !img.journalHas("ledger", "rent"):
				return "a slip is in a file, and not in the journal"
			}
			return ""
		},
		recovered: func(w *world) {
			w.run("gitcoin settle --repo ledger slips/new")
			w.expectBalance("ledger", "bob", 51)
		},
	}
}

func approveFileScenario() scenario {
	return scenario{
		name:    "approve a file",
		prepare: found,
		command: "gitcoin approve --repo ledger join.slip" + asAlice,
		report:  "join.slip",
		done: func(w *world) {
			w.expect("the number of votes", strings.Count(w.read("join.slip"), "VOTE"), 1)
		},
		invariant: func(img image) string {
			if !strings.Contains(img["join.slip"].content, "SIGNATURE") {
				return "the slip is lost"
			}
			return ""
		},
		recovered: func(w *world) {
			w.run("gitcoin settle --repo ledger join.slip")
			expectBobJoined(w, "ledger")
		},
	}
}

func approveInboxScenario() scenario {
	return scenario{
		name: "approve in the inbox",
		prepare: func(w *world) {
			w.run(initiate+supply+w.rules, "gitcoin keygen keys/bob --no-passphrase")
			share(w)
			w.run("gitcoin register --repo holder" + asBob)
			w.slip = strings.TrimPrefix(w.inbox("hub.git"), "refs/heads/gitcoin/inbox/")
		},
		command: "gitcoin approve --repo ledger $SLIP" + asAlice,
		report:  "gitcoin/inbox/",
		done: func(w *world) {
			votes := w.run("git -C hub.git grep VOTE gitcoin/inbox/$SLIP")
			w.expect("the number of votes", strings.Count(votes, "VOTE"), 1)
		},
		recovered: func(w *world) {
			w.run("gitcoin settle --repo hub.git")
			expectBobJoined(w, "hub.git")
			w.expectSound("ledger/.git")
		},
	}
}

func expectBobJoined(w *world, repo string) {
	w.run("gitcoin audit --repo "+repo, "git -C "+repo+" grep --quiet bob main -- validators/pubkeys.json")
}

func settleFileScenario() scenario {
	return scenario{
		name: "settle a file in a work tree",
		prepare: func(w *world) {
			admit(w)
			w.run(
				"gitcoin send bob 50 --repo ledger --out first.slip"+asAlice,
				"gitcoin send bob 7 --repo ledger --out second.slip"+asAlice,
			)
			editWorkTree(w)
		},
		command:     "gitcoin settle --repo ledger first.slip",
		report:      "landed",
		alreadyDone: "already-landed",
		lastSyncs:   []string{"ledger/block.json", "ledger/.git/refs/heads/main"},
		done: func(w *world) {
			w.expectBalance("ledger", "bob", 50)
			w.expect("the work tree's status", w.run("git -C ledger status --porcelain"), userEdits)
		},
		recovered: func(w *world) {
			w.run("gitcoin settle --repo ledger second.slip")
			w.expectBalance("ledger", "bob", 57)
			expectWorkTree(w, userEdits)
			w.expect("the user's edit", w.read("ledger/README.md"), "edited")
		},
	}
}

func settleInboxScenario(name, command string) scenario {
	var before string
	return scenario{
		name: name,
		prepare: func(w *world) {
			postPayment(w)
			editWorkTree(w)
			before = w.read("hub.git/refs/heads/main")
		},
		command:   command,
		report:    "landed",
		done:      func(w *world) { w.expectBalance("hub.git", "bob", 50) },
		lastSyncs: []string{"hub.git/refs/heads/main"},
		invariant: landedOrWaiting(&before),
		recovered: func(w *world) {
			w.expect("the inbox", w.inbox("hub.git"), "")
			w.expectSound("hub.git")
			expectWorkTree(w, userEdits)
			if strings.Contains(command, "--push") {
				w.expect("the clone's main", w.read("ledger/.git/refs/heads/main"), w.read("hub.git/refs/heads/main"))
			}
		},
	}
}
