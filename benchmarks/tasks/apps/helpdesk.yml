nlu:
- intent: vpn
  examples: |
    - i can't connect to the vpn
    - how do i set up the vpn on my laptop
    - the vpn keeps dropping when i work from home
    - help me with remote access
    - vpn is not working
    - is there a guide for connecting to the office network from outside
    - my vpn client says authentication failed
    - i need to get on the company network remotely
- intent: printer
  examples: |
    - the printer on the second floor is jammed
    - how can i add a printer
    - nothing comes out when i print
    - we are out of toner again
    - my documents won't print
    - can someone look at the office printer
    - i need help printing in colour
    - why is the printer offline
- intent: holiday
  examples: |
    - how many vacation days do i have left
    - tell me my remaining time off
    - what's my pto balance
    - i want to know how much leave i still have
    - do i have any holiday days left this year
    - check how many days off i can take
    - show my annual leave
    - have i used up all my vacation
- intent: payday
  examples: |
    - when do we get paid
    - what day is my next paycheck
    - when will my salary arrive
    - tell me the date of the next payday
    - is payroll going out this week
    - how long until i get paid
    - i'd like to know when my wages come in
    - what's the pay date this month
- intent: expenses
  examples: |
    - how do i submit an expense report
    - i need to get reimbursed for a taxi
    - where do i upload my receipts
    - can i claim back the hotel from my trip
    - help me file my travel expenses
    - i paid for a client lunch and want the money back
    - what's the process for reimbursement
    - submit a claim for 40 dollars
- intent: new_laptop
  examples: |
    - i need a new laptop
    - how do i request a replacement computer
    - my machine is too old and slow
    - can i get an upgrade for my work computer
    - order me a new notebook
    - i'd like to swap my laptop for a newer one
    - who do i ask about getting new hardware
    - my computer died and i need another one
