slot_types:
  speed: 1..400
  note: text
  count: 1..5000
nlu:
- intent: start
  examples: |
    - start the [mixer](machine)
    - switch on the [press](machine)
    - run the [conveyor](machine)
- intent: stop
  examples: |
    - stop the [mixer](machine)
    - switch off the [oven](machine)
    - halt the [conveyor](machine)
- intent: speed
  examples: |
    - set the [conveyor](machine) speed to [ninety](speed)
    - run the [mixer](machine) at [120](speed) rpm
- intent: status
  examples: |
    - what is the status of the [press](machine)
    - is the [oven](machine) running
    - how is the [mixer](machine) doing
- intent: count
  examples: |
    - log [two hundred](count) finished parts
    - record [45](count) parts
- intent: report
  examples: |
    - report a fault saying [the belt is loose](note)
    - make a note that [the floor is wet](note)
- intent: supervisor
  examples: |
    - call the supervisor
    - get me the shift leader
- lookup: machine
  examples: |
    - mixer
    - press
    - conveyor
    - oven
    - grinder
    - packer
