# Four periodic tasks that wait for one processor, for the command hopskip tasks.
# The logger's offset is not known, so the answer is a distribution over it.
policy: priority          # the most urgent job is next, but a running job finishes first

tasks:
  - name: control
    period: 5ms
    length: 1ms           # how long each job needs the processor
    offset: 0ms
    deadline: 3ms
    priority: 1           # the most urgent

  - name: radio
    period: 7.5ms
    length: 750us
    offset: 1.5ms
    priority: 2

  - name: display
    period: 20ms
    length: 1.8ms
    offset: 3ms
    priority: 3

  - name: logger
    period: 100ms
    length: 2.5ms
    priority: 4
