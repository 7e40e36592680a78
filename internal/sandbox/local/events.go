package local

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

const tags = "refs/tags/"

// An Event is something that would start workflows.
type Event struct {
	// Name is pull_request_target, issues, issue_comment, push, schedule or
	// workflow_dispatch.
	Name       string
	Action     string // such as "opened" or "created", for the first three
	Repository string
	Pull       int    // the pull request that it concerns
	Issue      int    // or the plain issue
	Workflow   string // the file that a dispatch names
	Ref        string // as in GITHUB_REF: the default branch, but for a push or dispatch
	Commit     string // as in GITHUB_SHA: where Ref was at the time
	Sender     forge.User
	Payload    []byte // the JSON that a job finds in GITHUB_EVENT_PATH
}

// Events takes the queued events, oldest first. The caller may run them late,
// twice or never, as GitHub may.
func (f *Forge) Events() []Event {
	f.mu.Lock()
	defer f.mu.Unlock()
	events := f.events
	f.events = nil
	return events
}

// Schedule queues the event of a cron line that has come due.
func (f *Forge) Schedule(repo, cron string) error {
	return f.with(repo, func(r *repository) error {
		f.emit(caller{account: r.owner}, r, Event{Name: "schedule"}, func() doc { return doc{"schedule": cron} })
		return nil
	})
}

// Environment returns the variables of a job that an event started. It creates
// dir, and in it the event's file and empty ones for the summary and outputs.
// The caller adds GITHUB_WORKSPACE.
func (f *Forge) Environment(event Event, token, dir string) (map[string]string, error) {
	env := map[string]string{
		"GITHUB_ACTIONS":      "true",
		"GITHUB_ACTOR":        event.Sender.Login,
		"GITHUB_API_URL":      f.APIURL(),
		"GITHUB_SERVER_URL":   f.URL(),
		"GITHUB_REPOSITORY":   event.Repository,
		"GITHUB_EVENT_NAME":   event.Name,
		"GITHUB_REF":          event.Ref,
		"GITHUB_SHA":          event.Commit,
		"GITHUB_TOKEN":        token,
		"GITHUB_EVENT_PATH":   filepath.Join(dir, "event.json"),
		"GITHUB_STEP_SUMMARY": filepath.Join(dir, "summary.md"),
		"GITHUB_OUTPUT":       filepath.Join(dir, "output"),
	}
	return env, errors.Join(
		os.MkdirAll(dir, 0o755),
		os.WriteFile(env["GITHUB_EVENT_PATH"], event.Payload, 0o644),
		os.WriteFile(env["GITHUB_STEP_SUMMARY"], nil, 0o644),
		os.WriteFile(env["GITHUB_OUTPUT"], nil, 0o644),
	)
}

// emit queues an event, unless GitHub would start nothing for it.
func (f *Forge) emit(who caller, r *repository, e Event, payload func() doc) {
	if r.deleted || (who.job != nil && e.Name != "workflow_dispatch") {
		return
	}
	if !r.mayStart(e) {
		f.counts.BlockedEvents++
		return
	}
	e.Repository, e.Sender = r.fullName(), who.account.User
	e.Ref, e.Commit = cmp.Or(e.Ref, heads+r.defaultBranch), cmp.Or(e.Commit, r.tip(r.defaultBranch))
	d := payload()
	if e.Name != "schedule" { // of which only the cron line is documented
		d["repository"], d["sender"] = f.repositoryDoc(r), f.userDoc(who.account)
	}
	if e.Action != "" {
		d["action"] = e.Action
	}
	e.Payload = encode(d)
	f.events = append(f.events, e)
	if observe := f.options.ObserveEvent; observe != nil {
		observe(e)
	}
}

// mayStart reports whether any workflow may run for an event. A repository with
// no workflow file is taken to have one, so that tests need not commit any.
func (r *repository) mayStart(e Event) bool {
	files := r.workflowFiles()
	if e.Workflow != "" || len(files) == 0 {
		files = []string{cmp.Or(e.Workflow, "any.yml")}
	}
	return slices.ContainsFunc(files, func(file string) bool { return r.mayRun(e.Name, file) })
}

func (f *Forge) threadEvent(who caller, t *thread, action string, extra doc) {
	if t.pull != nil {
		f.emit(who, t.repo, Event{Name: "pull_request_target", Action: action, Pull: t.number}, func() doc {
			return merged(doc{"number": t.number, "pull_request": f.fullPullDoc(t.pull)}, extra)
		})
		return
	}
	f.emit(who, t.repo, Event{Name: "issues", Action: action, Issue: t.number}, func() doc {
		return merged(doc{"issue": f.issueDoc(t)}, extra)
	})
}

func (f *Forge) commentEvent(who caller, m *comment, action string, extra doc) {
	e := Event{Name: "issue_comment", Action: action, Pull: m.thread.number}
	if m.thread.pull == nil {
		e.Pull, e.Issue = 0, e.Pull
	}
	f.emit(who, m.thread.repo, e, func() doc {
		return merged(doc{"issue": f.issueDoc(m.thread), "comment": f.commentDoc(m)}, extra)
	})
}

func merged(d, extra doc) doc {
	maps.Copy(d, extra)
	return d
}

func startsWorkflows(ref string) bool {
	return strings.HasPrefix(ref, heads) || strings.HasPrefix(ref, tags)
}

func (f *Forge) pushEvent(who caller, r *repository, u githost.Update) {
	// Actions is off in a fork until its owner turns a workflow on.
	if !startsWorkflows(u.Ref) || (r.parent != nil && len(r.workflows) == 0) {
		return
	}
	f.emit(who, r, Event{Name: "push", Ref: u.Ref, Commit: u.New}, func() doc {
		none := strings.Repeat("0", 40)
		before, after := cmp.Or(u.Old, none), cmp.Or(u.New, none)
		return doc{
			"ref": u.Ref, "before": before, "after": after, "base_ref": nil,
			"created": u.Old == "", "deleted": u.New == "",
			"forced":  u.Old != "" && u.New != "" && !r.git.Store.Contains(u.New, u.Old),
			"compare": f.repoPage(r) + "/compare/" + before[:12] + "..." + after[:12],
			"pusher":  doc{"name": who.account.Login}, "commits": []doc{}, "head_commit": nil,
		}
	})
}
