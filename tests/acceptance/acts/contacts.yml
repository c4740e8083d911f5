nlu:
- intent: call
  examples: |
    - call [mom](name)
    - phone [dad](name)
    - call [dad](name) on speaker
- intent: text
  examples: |
    - send a message to [mom](name)
    - text [dad](name)
- intent: end
  examples: |
    - hang up
    - end the call
