package local

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// workflowFiles lists the workflows on the default branch, by file name. One
// whose folder cannot be read does not run, on GitHub or here.
func (r *repository) workflowFiles() []string {
	tip := r.tip(r.defaultBranch)
	if tip == r.workflowsAt {
		return r.workflowsFound
	}
	paths, _ := r.git.Store.Changed("", tip, forge.GitHub.WorkflowDir)
	r.workflowsAt, r.workflowsFound = tip, nil
	for _, p := range paths {
		if ext := path.Ext(p); path.Dir(p) == forge.GitHub.WorkflowDir && (ext == ".yml" || ext == ".yaml") {
			r.workflowsFound = append(r.workflowsFound, path.Base(p))
		}
	}
	return r.workflowsFound
}

// listedWorkflows returns those that the API knows, and so can start.
func (r *repository) listedWorkflows() []string {
	return slices.DeleteFunc(slices.Clone(r.workflowFiles()), func(file string) bool { return slices.Contains(r.settings.Unlisted, file) })
}

func (r *repository) workflowState(file string) forge.WorkflowState {
	if r.parent != nil {
		return cmp.Or(r.workflows[file], forge.WorkflowDisabledFork)
	}
	return cmp.Or(r.workflows[file], forge.WorkflowActive)
}

func (r *repository) mayRun(event, file string) bool {
	return !r.settings.Actions.Off && r.workflowState(file) == forge.WorkflowActive &&
		forge.EventAllowed(r.policies, r.private, event, forge.GitHub.WorkflowDir+"/"+file)
}

// MayRun reports whether a workflow file, such as "settle.yml", is on, and the
// policies let the event and its sender start it. The forge does not read the file's triggers.
func (f *Forge) MayRun(event Event, file string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	r, err := f.repository(event.Repository)
	return err == nil && (event.Workflow == "" || event.Workflow == file) && r.mayRun(event.Name, file) &&
		!slices.ContainsFunc(r.policies, func(p forge.EventPolicy) bool { return p.BarsActor(event.Sender, forge.GitHub.WorkflowDir+"/"+file) })
}

// SetWorkflowState switches a workflow on or off, as GitHub does to one that was
// idle for 60 days.
func (f *Forge) SetWorkflowState(repo, file string, state forge.WorkflowState) error {
	return f.with(repo, func(r *repository) error {
		r.workflows[file] = state
		return nil
	})
}

func (c *call) listWorkflows() answer {
	r, files := c.repo, c.repo.listedWorkflows()
	return answer{http.StatusOK, doc{"total_count": len(files), "workflows": page(c, files, func(file string) doc {
		id, at := int64(crc32.ChecksumIEEE([]byte(file))>>1), forge.GitHub.WorkflowDir+"/"+file
		return doc{
			"id": id, "node_id": nodeID(id), "name": at, "path": at, "state": r.workflowState(file),
			"created_at": stamp(r.created), "updated_at": stamp(r.created),
			"url":       fmt.Sprintf("%s/actions/workflows/%d", c.repoURL(r), id),
			"html_url":  c.repoPage(r) + "/blob/" + r.defaultBranch + "/" + at,
			"badge_url": c.repoPage(r) + "/actions/workflows/" + file + "/badge.svg",
		}
	})}}
}

func (c *call) enableWorkflow() answer {
	file := c.request.PathValue("file")
	if !slices.Contains(c.repo.listedWorkflows(), file) {
		return notFound
	}
	c.repo.workflows[file] = forge.WorkflowActive
	return noContent
}

func (c *call) dispatch() answer {
	var in struct {
		Ref    string `json:"ref"`
		Inputs doc    `json:"inputs"`
	}
	if !c.decode(&in) {
		return badJSON
	}
	r, file, branch := c.repo, c.request.PathValue("file"), strings.TrimPrefix(in.Ref, heads)
	switch {
	case !slices.Contains(r.listedWorkflows(), file):
		return notFound
	case r.tip(branch) == "":
		return problem(http.StatusUnprocessableEntity, "No ref found for: "+in.Ref)
	case r.workflowState(file) != forge.WorkflowActive:
		return problem(http.StatusUnprocessableEntity, "Cannot trigger a 'workflow_dispatch' on a disabled workflow")
	}
	c.emit(c.who, r, Event{Name: "workflow_dispatch", Workflow: file, Ref: heads + branch, Commit: c.dispatchedAt(r, branch)}, func() doc {
		return doc{"ref": heads + branch, "workflow": forge.GitHub.WorkflowDir + "/" + file, "inputs": in.Inputs}
	})
	return noContent
}
