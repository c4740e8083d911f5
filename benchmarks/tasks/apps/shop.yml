slot_types:
  order: digits
  amount: money
nlu:
- intent: track
  examples: |
    - where is my order
    - track order [5 5 1 2](order)
    - has my package shipped
    - when will my parcel arrive
    - check on my delivery
- intent: cancel_order
  examples: |
    - cancel my order
    - cancel order [9 0 3 4](order)
    - i want to cancel my purchase
- intent: refund
  examples: |
    - i want a refund
    - return the [shoes](product)
    - send back my [jacket](product)
    - give me my money back
- intent: gift_card
  examples: |
    - buy a [twenty dollar](amount) gift card
    - i'd like a gift card for [$50](amount)
    - get me a voucher
- intent: address
  examples: |
    - change my address
    - update my shipping address
    - i have moved house
- intent: password
  examples: |
    - i can't log in
    - reset my password
    - i forgot my password
- lookup: product
  examples: |
    - shoes
    - jacket
    - shirt
    - hat
    - bag
