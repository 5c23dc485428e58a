;;; session.el --- Debugs with dap-mode as it comes, and prints what it shows  -*- lexical-binding: t -*-

(package-initialize)
(require 'dap-mode)
(require 'dap-ui)

(defun session-print (&rest fields)
  (princ (concat (json-encode fields) "\n")))

(defun session-on-frame (session)
  "Print the line that dap-mode shows and the value of `count' there, then continue."
  (when-let ((frame (dap--debug-session-active-frame session)))
    (let ((line (line-number-at-pos))
          (file (buffer-file-name)))
      (dap--send-message
       (dap--make-request "evaluate" (list :expression "count" :frameId (gethash "id" frame)))
       (lambda (response)
         (session-print :file file :line line :count (gethash "result" (gethash "body" response)))
         (dap-continue session (dap--debug-session-thread-id session)))
       session))))

(let* ((json-object-type 'plist)
       (json-array-type 'vector)
       (given (json-read-from-string (getenv "SESSION")))
       (breakpoint (plist-get given :breakpoint))
       (ended nil))
  (find-file (plist-get breakpoint :file))
  (forward-line (1- (plist-get breakpoint :line)))
  (dap-breakpoint-add)
  (add-hook 'dap-stack-frame-changed-hook #'session-on-frame)
  (add-hook 'dap-terminated-hook (lambda (_) (setq ended t)))

  (dap-register-debug-provider
   "attach-proxy"
   (lambda (configuration)
     (plist-put configuration :dap-server-path (append (plist-get given :adapter) nil))))
  (dap-debug (plist-get given :configuration))

  (while (not ended)
    (accept-process-output nil 0.1))
  (with-current-buffer (dap--debug-session-output-buffer (dap--cur-session))
    (session-print :output (buffer-substring-no-properties (point-min) (point-max)))))
